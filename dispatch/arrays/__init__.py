"""A system and its working memory as the arrays that kernels read."""
