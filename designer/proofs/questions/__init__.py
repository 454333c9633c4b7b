"""The kinds of question. `kinds.question_of` turns a spec into one, and nothing after it asks again what was meant."""
