"""The paper's recipe for any radial potential: classify, substitute, tune, sample."""
