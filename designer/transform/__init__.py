"""The fast framelet transform (Daubechies, Han, Ron and Shen 2003, section 4)."""
