"""What each ultrabubble means: its walks, its alleles, their carriers, and its position."""
