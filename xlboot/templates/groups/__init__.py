"""The workbook that compares several samples: a module for each sheet."""
