"""The supply plan as tables, charts and sentences. Figures are units for all regions, whatever the scope."""
