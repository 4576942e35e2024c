"""Engines that turn a screen and a sight line into delays."""
