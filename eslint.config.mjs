import js from "@eslint/js";
import globals from "globals";

export default [
  // The scripts that stood before this check. A new plain script is checked like a module.
  {
    ignores: [
      ".venv/",
      "assets/vendor/",
      "assets/explorer/{base,crosshair,curve,explorer,figure,framing,geometry,gestures}.js",
      "assets/explorer/{holdings,map,palette,plot,readout,summary}.js",
      "assets/page/{edit-constraints,files,limits,requests,scenarios,tabs,takeaway}.js",
    ],
  },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["assets/**"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**"], languageOptions: { globals: globals.node } },
];
