using System.ComponentModel.DataAnnotations;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.Slugs;

// begin-snippet: slugs-model
[Index(nameof(Slug), IsUnique = true)]
public sealed class Article
{
    public int Id { get; set; }
    public string Author { get; set; } = "";

    [Required, StringLength(100)]
    public string Title { get; set; } = "";

    [Display(Description = "Leave this empty to make it from the title.")]
    [Required, StringLength(100), RegularExpression("[a-z0-9-]+"), DeniedValues("new")]
    public string Slug { get; set; } = "";
}

public sealed class ArticlePolicy : Policy<Member, Article>
{
    public ArticlePolicy()
    {
        Allow(Access.All, (me, article) => article.Author == me.Key.User);
        StampOnCreate(article => article.Author, me => me.Key.User);
    }
}
// end-snippet

// begin-snippet: slugs-controller
[Route("articles")]
public sealed class ArticlesController(AppDb db)
    : ResourceController<Article, string>(db), IDeclares<ArticlesController>
{
    public static void Declare(ControllerPlan<ArticlesController> plan) =>
        plan.Resource<Article>().Permit(article => article.Title, article => article.Slug);

    protected override Task<Article?> FindAsync(string id) =>
        Query().SingleOrDefaultAsync(article => article.Slug == id);

    protected override string IdOf(Article row) => row.Slug;

    // This step copies the request's values into the row. Validation comes after it.
    protected override async Task BindAsync(ResourceChange<Article> change)
    {
        await base.BindAsync(change);
        if (change.Row.Slug.Length == 0)
        {
            change.Row.Slug = Regex.Replace(change.Row.Title.ToLowerInvariant(), "[^a-z0-9]+", "-").Trim('-');
        }
    }
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: slugs-sets
    public DbSet<Article> Articles => Set<Article>();
    // end-snippet
}
