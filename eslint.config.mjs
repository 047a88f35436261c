import js from "@eslint/js";
import globals from "globals";

export default [
  // The .js files stood before this check, or are Plotly's. New code is in .mjs files.
  { ignores: [".venv/", "assets/**/*.js"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["assets/**"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
