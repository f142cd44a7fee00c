rftrack_module(analysis USES pipeline LIBRARIES Eigen3::Eigen)
