"""The three kinds of bank. A bank's kind is chosen once, when the bank is made, and answers for all that differs."""
