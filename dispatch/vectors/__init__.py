"""The vector machinery on which kernels run. No rule is here, and changing one needs none of it."""
