"""The memetic genetic algorithm that both models share."""
