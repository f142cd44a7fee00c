#include "analysis/assignment.h"

#include <limits>

namespace rftrack {

// The Hungarian method: each row in turn joins by its shortest augmenting path.
std::vector<std::pair<int, int>> cheapest_pairs(int rows, int columns,
                                                const std::function<double(int, int)>& cost) {
  if (rows == 0 || columns == 0) return {};
  if (rows == 1 && columns == 1) return {{0, 0}};
  if (rows > columns) {
    auto pairs = cheapest_pairs(columns, rows, [&](int column, int row) { return cost(row, column); });
    for (auto& [row, column] : pairs) std::swap(row, column);
    return pairs;
  }

  constexpr double kFar = std::numeric_limits<double>::infinity();
  struct Place {
    int row = -1;
    double price = 0;
    double slack = kFar;
    int came_from = -1;
    bool reached = false;
  };
  const int root = columns;  // An extra column, which holds the row that is joining.
  std::vector<Place> places(columns + 1);
  std::vector<double> row_price(rows);
  for (int joining = 0; joining < rows; ++joining) {
    for (Place& place : places) place = {place.row, place.price};
    places[root].row = joining;
    int at = root;
    while (places[at].row >= 0) {
      places[at].reached = true;
      const int row = places[at].row;
      int nearest = -1;
      for (int column = 0; column < columns; ++column) {
        Place& place = places[column];
        if (place.reached) continue;
        if (const double reduced = cost(row, column) - row_price[row] - place.price; reduced < place.slack) {
          place.slack = reduced;
          place.came_from = at;
        }
        if (nearest < 0 || place.slack < places[nearest].slack) nearest = column;
      }
      const double step = places[nearest].slack;
      for (Place& place : places) {
        if (place.reached) {
          row_price[place.row] += step;
          place.price -= step;
        } else {
          place.slack -= step;
        }
      }
      at = nearest;
    }
    for (; at != root; at = places[at].came_from) places[at].row = places[places[at].came_from].row;
  }

  std::vector<std::pair<int, int>> pairs;
  for (int column = 0; column < columns; ++column) {
    if (places[column].row >= 0) pairs.emplace_back(places[column].row, column);
  }
  return pairs;
}

}  // namespace rftrack
