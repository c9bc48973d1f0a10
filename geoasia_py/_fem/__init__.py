"""Kinematics, nodal forces and the element matrices."""
