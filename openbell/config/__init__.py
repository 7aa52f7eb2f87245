"""The configuration: one module for each section, and a loader."""

from openbell.config.base import ConfigError
from openbell.config.loader import load_config
from openbell.config.root import Config

__all__ = ["Config", "ConfigError", "load_config"]
