"""What is done with a front: its folder, its verification and floor, and stress tests."""
