// The start of the offline page, whose data are in the file itself.
import { showSaved } from "./summary.js";

showSaved(JSON.parse(document.getElementById("frontier-data").textContent));
