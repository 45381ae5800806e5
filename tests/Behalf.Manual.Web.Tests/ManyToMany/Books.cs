using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.ManyToMany;

// begin-snippet: many-to-many-model
public sealed class Book
{
    public int Id { get; set; }
    public string Owner { get; set; } = "";
    public string Title { get; set; } = "";
    public List<Tag> Tags { get; set; } = [];
}

public sealed class Tag
{
    public int Id { get; set; }
    public string Name { get; set; } = "";
    public bool Internal { get; set; }

    [JsonIgnore]
    public List<Book> Books { get; set; } = [];
}
// end-snippet

// begin-snippet: many-to-many-policies
public sealed class BookPolicy : Policy<Member, Book>
{
    public BookPolicy()
    {
        Allow(Access.All, (me, book) => book.Owner == me.Key.User);
        Allow(Access.Read, (me, book) => me.IsEditor);
        StampOnCreate(book => book.Owner, me => me.Key.User);

        Field(book => book.Tags).WritableIf((me, book) => book.Owner == me.Key.User);
    }
}

public sealed class TagPolicy : Policy<Member, Tag>
{
    public TagPolicy()
    {
        Allow(Access.Read, (me, tag) => !tag.Internal);
        Allow(Access.All, (me, tag) => me.IsEditor);
    }
}
// end-snippet

// begin-snippet: many-to-many-controller
[Route("books")]
public sealed class BooksController(AppDb db) : ResourceController<Book, int>(db), IDeclares<BooksController>
{
    public static void Declare(ControllerPlan<BooksController> plan) =>
        plan.Resource<Book>().Permit(book => book.Title, book => book.Tags).FilterByAnyOf(book => book.Tags);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: many-to-many-sets
    public DbSet<Book> Books => Set<Book>();
    public DbSet<Tag> Tags => Set<Tag>();
    // end-snippet
}
