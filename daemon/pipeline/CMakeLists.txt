rftrack_module(pipeline USES learning)
