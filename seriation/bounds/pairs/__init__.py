"""The semidefinite relaxation in pair variables: its program, two ways to solve it, its proof, and branching."""
