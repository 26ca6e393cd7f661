"""The answer to a question: every figure that is shown of many runs, from one set of them."""
