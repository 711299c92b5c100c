import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";

export default defineConfig([
  { ignores: [".*/", "build/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-nested-ternary": "error",
      "no-param-reassign": "error",
      "no-shadow": "error",
      "prefer-const": "error",
      // Users' text must stay text.
      "no-restricted-syntax": [
        "error",
        "AssignmentExpression[left.property.name=/^(inner|outer)HTML$/]",
      ],
    },
  },
]);
