/** What a model answers when asked to prove the cart's bug. */
export const CART_TEST = {
  files: [
    {
      path: 'proof.js',
      content:
        "import assert from 'node:assert';\nimport { total } from './src/cart.js';\nassert.equal(total([]), 0);\n",
    },
  ],
  command: 'node proof.js',
};
