// A levee on two layers, in quadrilaterals that follow no grid.    gmsh -2 levee.geo
Point(1) = {0, -10, 0, 1.6};  Point(2) = {40, -10, 0, 2.5};  Point(3) = {40, -4, 0, 2.5};  Point(4) = {0, -4, 0, 1.1};
Point(5) = {40, 0, 0, 2.5};   Point(6) = {11, 0, 0, 0.8};    Point(7) = {0, 0, 0, 0.9};
Point(8) = {4, 3, 0, 0.9};    Point(9) = {0, 3, 0, 0.9};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 1};  Line(5) = {3, 5};  Line(6) = {5, 6};
Line(7) = {6, 7};  Line(8) = {7, 4};  Line(9) = {6, 8};  Line(10) = {8, 9};  Line(11) = {9, 7};
Curve Loop(1) = {1, 2, 3, 4};      Plane Surface(1) = {1};
Curve Loop(2) = {-3, 5, 6, 7, 8};  Plane Surface(2) = {2};
Curve Loop(3) = {-7, 9, 10, 11};   Plane Surface(3) = {3};
Physical Surface("lower clay") = {1};
Physical Surface("upper clay") = {2};
Physical Surface("levee") = {3};
Physical Curve("base") = {1};
Physical Curve("sides") = {2, 5, 4, 8, 11};
Physical Curve("surface") = {6, 7, 9, 10};
Mesh.RecombineAll = 1;
Mesh.RecombinationAlgorithm = 3;
