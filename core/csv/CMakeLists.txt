wayfix_add_module(csv
  SOURCES import.cc position_reader.cc sensor_reader.cc time_series.cc
  PUBLIC wayfix::io
  PRIVATE wayfix::gnss)
