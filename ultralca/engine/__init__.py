"""The method of Zisis and Sætrom: orient, root, BFS tree, ftip, LCA, snarls, verdict."""
