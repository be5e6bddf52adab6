"""The Antenna and Multiport interfaces, and what is written once against them."""
