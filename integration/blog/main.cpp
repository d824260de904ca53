// blog [LOCATION]: two authors post, and a reader comments on each version.
#include <iostream>

#include "../example.h"
#include "blog.h"

namespace blog {
namespace {

void show_commenters(const std::string& line) SLUICE_OUTPUT SLUICE_READERS(Commenters) { std::cout << line << "\n"; }

void show_blog(const Blog& blog, const std::string& author) {
  blog.db.transact([&](sluice::Transaction& tx) {
    std::string page = author + ": " + blog.posts.get(tx, author, 1).value_or("(no post)");
    for (const auto& entry : blog.comments.scan(tx, author))
      page += " | " + entry.first.commenter + ": " + entry.second;
    tx.on_commit([page] { show_commenters(page); });
  });
}

void run(const std::string& location) {
  const Blog blog(sluice::open<Commenters>(location));
  post(blog, "alice", 1);
  comment(blog, "alice", 1, "carol");
  post(blog, "alice", 1);
  comment(blog, "alice", 1, "dave");
  post(blog, "bob", 1);
  show_blog(blog, "alice");
  show_blog(blog, "bob");
}

}  // namespace
}  // namespace blog

int main(int argc, char** argv) { return example::main(argc, argv, blog::run); }
