"""Campaign files: which runs to make, and with what equipment."""

from collector.campaign.loading import Campaign as Campaign
from collector.campaign.loading import load_campaign as load_campaign
