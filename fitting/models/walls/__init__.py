"""Models that tell one wall from another: by its material, by its own loss, or by a route around it."""

from fitting.models.walls.dominant_path import DOMINANT_PATH
from fitting.models.walls.multi_wall import ADJUSTED_MOTLEY_KEENAN, COST_231, MOTLEY_KEENAN
from fitting.models.walls.own_losses import AVERAGE_WALL, EFFECTIVE_WALL
from fitting.models.walls.solah import SOLAH

MODELS = (MOTLEY_KEENAN, ADJUSTED_MOTLEY_KEENAN, COST_231, SOLAH, AVERAGE_WALL, EFFECTIVE_WALL, DOMINANT_PATH)
