rftrack_module(layout USES analysis LIBRARIES Eigen3::Eigen)
