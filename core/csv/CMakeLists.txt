wayfix_add_module(csv
  SOURCES import.cc nmea_reader.cc nmea_sentences.cc position_reader.cc sensor_reader.cc
          time_series.cc
  PUBLIC wayfix::io
  PRIVATE wayfix::gnss ZLIB::ZLIB)
