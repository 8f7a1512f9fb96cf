from .board_drawing import design_figure as design_figure
from .eye_drawing import draw_eye as draw_eye
from .output import show as show
from .output import table as table
from .style import figure as figure
