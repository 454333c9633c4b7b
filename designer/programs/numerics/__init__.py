"""The floating-point methods that all kinds of question share."""
