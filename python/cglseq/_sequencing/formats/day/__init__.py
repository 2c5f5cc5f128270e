"""From an order book and the rules of a day to constraints."""
