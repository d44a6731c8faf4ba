"""What is shown of many herds together, in the roll-up and in a bound report."""
