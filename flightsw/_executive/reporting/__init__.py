"""What each command tells the ground, beside the profile that is to be flown."""
