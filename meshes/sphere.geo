// A quarter of a circle in triangles: a sphere, when turned about x = 0.    gmsh -2 sphere.geo
Point(1) = {0, 0, 0, 0.14};  Point(2) = {1, 0, 0, 0.1};  Point(3) = {0, 1, 0, 0.1};
Line(1) = {1, 2};  Circle(2) = {2, 1, 3};  Line(3) = {3, 1};
Curve Loop(1) = {1, 2, 3};  Plane Surface(1) = {1};
Physical Surface("soil") = {1};
Physical Curve("equator") = {1};
Physical Curve("skin") = {2};
