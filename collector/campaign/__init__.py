"""Campaign files: which runs to make, and with what equipment."""

from collector.campaign.campaign_file import Campaign as Campaign
from collector.campaign.campaign_file import load_campaign as load_campaign
