from .output import show as show
from .output import table as table
from .style import figure as figure
