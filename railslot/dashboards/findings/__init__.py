"""What results show and what they take for granted, in sentences for a page or the console."""
