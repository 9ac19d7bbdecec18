"""Space and time: the product-sum model, its fit, kriging, sensors and sampling schedules."""
