using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.Localization;

// begin-snippet: localization-model
public sealed class Product
{
    public int Id { get; set; }

    [Display(Name = "Title"), Required(ErrorMessage = "{0} is required.")]
    public string Title { get; set; } = "";

    [Display(Name = "Price")]
    public decimal Price { get; set; }
}

public sealed class ProductPolicy : Policy<Member, Product>
{
    public ProductPolicy() => Allow(Access.All, (me, product) => me.IsEditor);
}

[Route("products")]
public sealed class ProductsController(AppDb db) : ResourceController<Product, int>(db), IDeclares<ProductsController>
{
    public static void Declare(ControllerPlan<ProductsController> plan) =>
        plan.Resource<Product>().Permit(product => product.Title, product => product.Price);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: localization-sets
    public DbSet<Product> Products => Set<Product>();
    // end-snippet
}
