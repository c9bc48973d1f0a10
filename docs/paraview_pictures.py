"""Settlement and excess pore pressure in ParaView: pvpython docs/paraview_pictures.py RESULTS_FOLDER OUT.png"""

import sys
from pathlib import Path

from paraview import simple

YEAR = 365.25 * 86400
reader = simple.OpenDataFile(str(Path(sys.argv[1], "results.pvd")))
times = list(reader.TimestepValues)
layout = simple.CreateLayout()
layout.SplitHorizontal(0, 0.5)
panels = [
    (("CELLS", "excess_pore_pressure"), "kPa", min(times, key=lambda time: abs(time - 2 * YEAR)), "Cool to Warm"),
    (("POINTS", "settlement"), "m", times[-1], "Viridis (matplotlib)"),
]
for place, (field, unit, time, colours) in enumerate(panels, start=1):
    view = simple.CreateRenderView(OrientationAxesVisibility=0, UseColorPaletteForBackground=0, Background=[1, 1, 1])
    layout.AssignView(place, view)
    moment = simple.ForceTime(Input=reader, ForcedTime=time)
    shown = simple.Show(moment, view, Representation="Surface With Edges", EdgeColor=[0.3, 0.3, 0.3], Ambient=0.2)
    simple.ColorBy(shown, field)
    table = simple.GetColorTransferFunction(field[1])
    table.ApplyPreset(colours, True)
    shown.RescaleTransferFunctionToDataRange(False, True)
    shown.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(table, view)
    bar.Title, bar.ComponentTitle = f"{field[1].replace('_', ' ')} ({unit}) after {time / YEAR:.0f} years", ""
    bar.TitleColor = bar.LabelColor = [0, 0, 0]
    bar.AutoOrient, bar.Orientation, bar.WindowLocation = 0, "Horizontal", "Any Location"
    bar.Position, bar.ScalarBarLength, bar.RangeLabelFormat = [0.5, 0.84], 0.42, "%.1f"
    bar.AutomaticLabelFormat, bar.LabelFormat = 0, "%.3g"
    simple.Render(view)
    view.CameraParallelProjection, view.CameraParallelScale = 1, 13.5
    view.CameraPosition, view.CameraFocalPoint = [19.5, -5.5, 100], [19.5, -5.5, 0]
    print(field[1], shown.GetArrayInformationForColorArray().GetComponentRange(0))
layout.SetSize(1400, 460)
simple.SaveScreenshot(sys.argv[2], layout, SeparatorWidth=12, SeparatorColor=[1, 1, 1])
