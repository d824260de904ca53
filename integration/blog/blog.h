// The blog of Sheff et al., "Safe Serializable Secure Scheduling", with labels for each author.
#pragma once

#include <sluice/runtime.h>

#include <string>

namespace blog {

SLUICE_PRINCIPAL(Subscribers);
SLUICE_PRINCIPAL_ACTING_FOR(Commenters, Subscribers);

/// The owner is the blog's author. Subscribers read posts, but only those who may comment see the comments.
using Published = sluice::Label<sluice::Readers<Subscribers, sluice::Owner>, sluice::Writers<sluice::Owner>>;
using Discussion = sluice::Label<sluice::Readers<Commenters, sluice::Owner>>;

struct CommentKey {
  int post = 0;
  std::string commenter;
  SLUICE_COLUMNS(post, commenter)
};

struct Blog {
  explicit Blog(const sluice::Database& database)
      : db(database),
        posts(db.owned_table<std::string, int, std::string, Published>("posts")),
        comments(db.owned_table<std::string, CommentKey, std::string, Discussion>("comments")) {}

  sluice::Database db;
  sluice::OwnedTable<std::string, int, std::string, Published> posts;
  sluice::OwnedTable<std::string, CommentKey, std::string, Discussion> comments;
};

/// The author turns a post from "fizz" to "buzz" and back: one stage.
inline void post(const Blog& blog, const std::string& author, int id) {
  blog.db.transact([&](sluice::Transaction& tx) {
    const bool fizz = blog.posts.get(tx, author, id) == "fizz";
    blog.posts.put(tx, author, id, fizz ? "buzz" : "fizz");
  });
}

/// Comments on the post as it stands: two stages, so that a subscriber cannot tell who else is commenting.
inline void comment(const Blog& blog, const std::string& author, int id, const std::string& commenter) {
  blog.db.transact([&](sluice::Transaction& tx) {
    const bool fizz = blog.posts.get(tx, author, id) == "fizz";
    blog.comments.put(tx, author, {id, commenter}, fizz ? "More fizz!" : "Enough buzz.");
  });
}

}  // namespace blog
