"""The compiled search for itineraries, and the compiled movement of people on and off trains."""
