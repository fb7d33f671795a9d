#include "tools/wayfix/map_render.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/file.h"
#include "core/map/render.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {

std::vector<std::string> MapLayerNames() {
  // In the order of MapLayer.
  return {"intensity", "intensity-sigma", "altitude", "altitude-sigma", "ground", "count"};
}

void RenderMapPicture(const MapRenderArguments& arguments) {
  const std::vector<std::string> names = MapLayerNames();
  const auto layer =
      static_cast<MapLayer>(std::ranges::find(names, arguments.layer) - names.begin());
  const Map map(arguments.map);
  const std::string frame =
      map.grid().is_local() ? "a local frame" : fmt::format("EPSG:{}", map.grid().epsg_code());
  OutputFile picture(arguments.picture);
  MapImage image;
  {
    Progress progress("rendering");
    image = RenderMap(map, layer, arguments.max_side,
                      [&](double share_done) { progress.Update(share_done); });
  }
  picture.Write(EncodePng(image));
  if (std::filesystem::path path = arguments.picture; path.extension() == ".png") {
    WriteFile(path.replace_extension(".pgw"), EncodeWorldFile(image));
    // A world file does not say which grid it means. GDAL, and so QGIS, looks for that here.
    if (!map.grid().is_local()) {
      WriteFile(arguments.picture + ".aux.xml",
                fmt::format("<PAMDataset><SRS>{}</SRS></PAMDataset>\n", frame));
    }
  }
  picture.Commit();
  fmt::print("{}: {} x {} pixels of {} m in {}; {} from {:.5g} (dark) to {:.5g} (bright)\n",
             arguments.picture, image.width, image.height, image.pixel_size_m, frame,
             arguments.layer, image.low, image.high);
}

}  // namespace wayfix::cli
