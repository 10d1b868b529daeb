// ESLint's own rules for likely faults, and a ban on turning text into markup.
import { createRequire } from "node:module";

const recommended = createRequire(process.argv[1])("@eslint/js").configs.recommended;
const browser = "addEventListener document DOMParser DOMPoint fetch localStorage location matchMedia navigator";
const more = "sessionStorage setTimeout URLSearchParams";
const globals = Object.fromEntries(`${browser} ${more}`.split(" ").map((name) => [name, "readonly"]));
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }));

export default [
  recommended,
  {
    languageOptions: { globals },
    rules: { eqeqeq: "error", "prefer-const": "error", "no-restricted-properties": ["error", ...markup] },
  },
];
