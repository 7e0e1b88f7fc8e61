"""Campaign files: which runs to make, and with what equipment."""

from collector.campaign.loading import Campaign, load_campaign

__all__ = ["Campaign", "load_campaign"]
