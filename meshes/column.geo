// A column of prisms over tetrahedra.    gmsh -3 column.geo
Point(1) = {0, 0, -2, 0.7};  Point(2) = {1, 0, -2, 0.7};  Point(3) = {1, 1, -2, 0.7};  Point(4) = {0, 1, -2, 0.7};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4};  Plane Surface(1) = {1};
upper[] = Extrude {0, 0, 2} { Surface{1}; Layers{4}; Recombine; };
Transfinite Curve{1, 2, 3, 4} = 3;
Point(101) = {0, 0, -3, 0.7};  Point(102) = {1, 0, -3, 0.7};  Point(103) = {1, 1, -3, 0.7};  Point(104) = {0, 1, -3, 0.7};
For i In {1:4}
  Line(100 + i) = {100 + i, 101 + i % 4};  Line(110 + i) = {i, 100 + i};
EndFor
For i In {1:4}
  Curve Loop(100 + i) = {i, 111 + i % 4, -(100 + i), -(110 + i)};  Plane Surface(100 + i) = {100 + i};
EndFor
Curve Loop(105) = {101:104};  Plane Surface(105) = {105};
Surface Loop(9) = {1, 101:105};  Volume(9) = {9};
Physical Volume("soil") = {upper[1], 9};
