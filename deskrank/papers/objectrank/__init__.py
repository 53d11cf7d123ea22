"""ObjectRank, its solvers and its keyword lists (Hristidis, Hwang and Papakonstantinou 2008)."""
