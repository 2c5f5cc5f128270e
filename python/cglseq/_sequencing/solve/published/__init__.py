"""The published methods: ant colonies, Interval Reconstruction and GRASP."""
