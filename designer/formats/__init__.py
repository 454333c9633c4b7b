"""Files in and out.

A file becomes a bank in four stages. Each stage has its own folder, and imports only from the stages before it.

1. `raw/` reads the bytes, and decodes them to text or JSON.
2. One of three readers finds the numbers. `tables/` turns text and workbooks into a sheet of cells, `code/` follows the
   variables of source code without running it, and `arrays/` opens the files of NumPy, MATLAB and Octave.
3. `vectors/` turns a sheet or a scope of variables into named vectors and matrices, and tells what the names say.
4. `banks/` groups the vectors into banks, gives each filter its role and offset, and records what was assumed.

`read.py` is the door that every command reads through, and `detection.py` picks the reader of stage 2 from a file's
content. `scope.py` is the type in which stage 2 hands variables to stage 3. `normalisation.py` has the conventions
for the low-pass sum.

Two folders stand apart from that way: `writing/` turns a bank into a file, and `signals/` is for signals and pictures.
"""
