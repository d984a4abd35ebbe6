"""Figure 4: time series and autocorrelation at several step sizes."""
