"""Stage 4: from named vectors to banks, with what was assumed on the way."""
