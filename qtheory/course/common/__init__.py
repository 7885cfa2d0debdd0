"""What every part of the course's machinery uses: course folders, files, notebooks and web pages."""
