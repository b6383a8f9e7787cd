"""report.html: one offline page for a flight, a trade, a campaign or a soak."""
