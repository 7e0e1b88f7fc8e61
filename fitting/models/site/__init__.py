"""The model `site`, which uses all that a survey knows. docs/site-model.md explains the method."""

from fitting.models.site.model import SITE

MODELS = (SITE,)
